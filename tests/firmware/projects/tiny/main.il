; D1 is the mean of D2 and D3, and Y0 shows that it runs.
LD M8000
OUT Y0
MEAN D2 D1 K2
END
