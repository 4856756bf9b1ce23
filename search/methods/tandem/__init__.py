"""Di Gaspero and Schaerf's tabu searches, and the violations that they weigh."""
