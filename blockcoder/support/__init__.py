"""What every layer uses: refusals, checks of arguments, and messages to the user."""
