profit;id;time
0;a;40
10;b;52,5
