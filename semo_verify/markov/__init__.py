"""From a setting to a Markov chain, and on to exact or bounded answers."""
