"""The published figures, their comparison with ours, and the page that counts them."""
