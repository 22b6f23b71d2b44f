"""All that the workbench does, without its widgets."""
