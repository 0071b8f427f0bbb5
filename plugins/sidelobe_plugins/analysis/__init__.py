"""Measuring, checking and plotting any pattern, through its public gain alone."""
