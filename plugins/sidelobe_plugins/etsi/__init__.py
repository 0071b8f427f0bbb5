"""ETSI envelopes for broadband wireless access, as a textbook quotes them."""

CAVEAT = "The table is second-hand. No ETSI text was available, so no ETSI class is claimed."
