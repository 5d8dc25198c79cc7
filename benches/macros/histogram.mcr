// Sorts 500 readings into 32 classes by an index, and finds the fullest.
$U100 = SETM(0, 32)
FOR 500
  $U0 = $U0 * 25173 + 13849
  $I0 = $U0 >> 11
  $U100[$I0] = $U100[$I0] + 1
NEXT
$U1 = 0
$I0 = 0
FOR 32
  IF $U100[$I0] > $U1
    $U1 = $U100[$I0]
  ENDIF
  $I0 = $I0 + 1
NEXT
