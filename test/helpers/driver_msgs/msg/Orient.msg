float32 q1
float32 q2
float32 q3
float32 q4
