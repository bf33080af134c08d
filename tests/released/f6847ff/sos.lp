Maximize
 obj: 2 x + 3 y + z
Subject To
 c1: x + y + z <= 4
Bounds
 -1 <= x <= 3
 y <= 2
SOS
 s1: S1:: x:1 y:2
End
