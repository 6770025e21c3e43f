"""From the files that a verb is given to what it works on."""
