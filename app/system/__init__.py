"""What the window needs of the machine: its log, its cache and its share of the cores."""
