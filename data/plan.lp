\ A workshop's week: how many tables and chairs to make.
Maximize
 profit: 90 tables + 35 chairs
Subject To
 hours: 5 tables + 1.5 chairs <= 160
 wood: 4 tables + chairs <= 150
Bounds
 chairs <= 80
End
