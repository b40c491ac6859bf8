inl unit (1, true)
