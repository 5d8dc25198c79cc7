; Devices far apart, and an index with bounds.
LD X0
OUT T0 K1
OUT T200 K5
INC D7999
SET M3000
CML D7999 D100Z0
END
