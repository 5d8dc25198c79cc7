$U10 = RUNW "job.exe"
$U11 = 1
