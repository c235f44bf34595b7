"""The settings, and every quantity of SEBAL, S-SEBI and SAFER as a graph."""
