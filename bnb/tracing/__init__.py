"""What a user's objects depend on, so that stored work is used again only where it still holds."""
