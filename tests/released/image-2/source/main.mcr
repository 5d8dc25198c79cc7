$U0 = 70000 (SD)
$U2 = $U0 + 5 (SD)
$U4 = 5 - $U0 (SD)
$U6 = $U0 * 3 (SD)
IF $U4 < $U0 (SD)
$U8 = 1
ENDIF
