"""What a search does while its kernels are not compiled."""
