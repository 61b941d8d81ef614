"""What the main window has besides its pages: commands, menus, session and status bar."""
