"""Models as data: the blob format, recipes and the arithmetic of quantising."""
