SOUND(4, 5, 6)
$U10 = 16961
$U0 = PRINT($U10, 2)
$U100 = OPEN_FILE("log.txt", 1)
$U1 = WRITE_FILE($U100, "hello", 5)
$U2 = CLOSE_FILE($U100)
$U3 = MKDIR("reports")
$R0 = $U10
$U4 = RB2ROM(3)
$U5 = ROM2RB(3)
