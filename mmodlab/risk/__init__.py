"""The flux cube, failures and contours."""
