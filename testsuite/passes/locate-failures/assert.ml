let check ok = assert ok
