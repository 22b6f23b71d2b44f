"""Files in and out. The modules here serve all the folders: opening, and writing all or nothing."""
