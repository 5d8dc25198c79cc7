/* The memory of an MPS2 AN385. The last three ranges of flash are whole pages. */
MEMORY
{
  FLASH    : ORIGIN = 0x00000000, LENGTH = 384K
  PROGRAM  : ORIGIN = 0x00060000, LENGTH = 96K
  DOWNLOAD : ORIGIN = 0x00078000, LENGTH = 96K
  RETAINED : ORIGIN = 0x00090000, LENGTH = 64K

  /* Only a download needs this much stack. */
  STACK    : ORIGIN = 0x20000000, LENGTH = 12K
  RAM      : ORIGIN = 0x20003000, LENGTH = 52K
}

INCLUDE partitions.x

_download_start = ORIGIN(DOWNLOAD);
_download_end = ORIGIN(DOWNLOAD) + LENGTH(DOWNLOAD);
