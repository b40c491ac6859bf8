let now = lazy 1
