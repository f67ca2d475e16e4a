\ tiltdrain model, version 1. No placement of obstacles costs less than its optimum.
\ x1: regions without a sink are filled
\ x2: 1,0 holds an obstacle
\ x3: 3,0 holds an obstacle
\ x4: 0,1 holds an obstacle
\ x5: 1,1 holds an obstacle
\ x6: 3,1 holds an obstacle
\ x7: 8,1 and all behind it are filled
\ x8: 8,2 and all behind it are filled
\ x9: 0,3 holds an obstacle
\ x10: 1,3 holds an obstacle
\ x11: 2,3 and all behind it are filled
\ x12: 3,3 holds an obstacle
\ x13: 8,3 and all behind it are filled
\ x14: 10,4 holds an obstacle
\ x15: 11,4 and all behind it are filled
\ x16: 12,4 holds an obstacle
\ x17: 10,5 holds an obstacle
\ x18: 12,5 holds an obstacle
\ x19: 1,6 and all behind it are filled
\ x20: 3,6 and all behind it are filled
\ x21: 10,6 holds an obstacle
\ x22: 12,6 holds an obstacle
Minimize
 cost: + 2 x1 + 1 x2 + 1 x3 + 1 x4 + 1 x5 + 1 x6 + 2 x7 + 6 x8 + 1 x9 + 1 x10 + 20 x11 + 1 x12
   + 1 x13 + 1 x14 + 9 x15 + 1 x16 + 1 x17 + 1 x18 + 2 x19 + 4 x20 + 1 x21 + 1 x22
Subject To
 c1: + x1 >= 1
 c2: + x8 + x13 + x7 >= 1
 c3: + x14 + x16 + x17 + x21 + x18 + x22 + x15 >= 1
 c4: + x2 + x4 + x3 + x5 + x9 + x6 + x10 + x12 + x11 >= 1
 c5: + x19 + x20 >= 1
 c6: - x11 + x2 >= 0
 c7: - x11 + x3 >= 0
 c8: - x11 + x4 >= 0
 c9: - x11 + x5 >= 0
 c10: - x11 + x6 >= 0
 c11: - x8 + x7 >= 0
 c12: - x11 + x8 >= 0
 c13: - x11 + x9 >= 0
 c14: - x11 + x10 >= 0
 c15: - x11 + x12 >= 0
 c16: - x8 + x13 >= 0
 c17: - x15 + x14 >= 0
 c18: - x8 + x15 >= 0
 c19: - x15 + x16 >= 0
 c20: - x15 + x17 >= 0
 c21: - x15 + x18 >= 0
 c22: - x15 + x21 >= 0
 c23: - x15 + x22 >= 0
Binary
 x1 x2 x3 x4 x5 x6 x7 x8 x9 x10 x11 x12
   x13 x14 x15 x16 x17 x18 x19 x20 x21 x22
End
