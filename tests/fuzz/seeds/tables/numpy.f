# total profit time
0 40
10 52.5

3 41 # last
