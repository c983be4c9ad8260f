"""Models as data: the blob format, model folders and quantisation."""
