"""The public databases and folders of people: downloads, splits, annotations and credits."""
