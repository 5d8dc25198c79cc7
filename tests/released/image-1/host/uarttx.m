sent++;
