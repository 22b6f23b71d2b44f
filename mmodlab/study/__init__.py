"""Parts, phases and studies, and the study file that holds them."""
