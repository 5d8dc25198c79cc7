/* An MPS2 AN385, or a micro:bit to which QEMU has given more memory. */
MEMORY
{
  FLASH : ORIGIN = 0x00000000, LENGTH = 1M
  RAM   : ORIGIN = 0x20000000, LENGTH = 2M
}
