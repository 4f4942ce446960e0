"""What several commands share: flags, and what is printed."""
