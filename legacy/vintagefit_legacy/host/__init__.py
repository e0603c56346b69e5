"""What today's computer supplies: files, the terminal, matplotlib, LSODA, checks of arguments."""
