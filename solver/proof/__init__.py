"""Writing certificates and exported models."""
