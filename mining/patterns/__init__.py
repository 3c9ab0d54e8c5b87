"""Local process models after Tax, Sidorova, Haakma and van der Aalst (2016), with sequence, choice and parallel."""
