"""What a finished study holds. It knows nothing of how it is printed or drawn."""
