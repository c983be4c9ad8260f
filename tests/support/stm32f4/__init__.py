"""An emulated Nucleo-F429ZI, after RM0090, so that its wearable images are run too."""
