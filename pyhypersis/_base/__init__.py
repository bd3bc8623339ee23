"""What every layer needs: errors, checks, whole files, digests and the extension."""
