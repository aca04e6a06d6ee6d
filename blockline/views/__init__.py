"""What the panels, the drills and the command line all show, put into words once."""
