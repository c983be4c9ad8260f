/* Each bank has four sectors of 16K, one of 64K and seven of 128K. Code is in bank 1 and most data
   in bank 2, so the processor runs on while that data is erased. Bank 2 has only its 64K sector
   left, so the diary is in bank 1; see flash.c. */
MEMORY
{
    CODE (rx)       : ORIGIN = 0x08000000, LENGTH = 256K
    MODELS (r)      : ORIGIN = 0x08040000, LENGTH = 128K
    TREND (r)       : ORIGIN = 0x08060000, LENGTH = 384K
    EPISODE_LOG (r) : ORIGIN = 0x080C0000, LENGTH = 256K
    ANOMALIES (r)   : ORIGIN = 0x08100000, LENGTH = 64K
    RHYTHMS (r)     : ORIGIN = 0x08120000, LENGTH = 384K
    USER_STORE (r)  : ORIGIN = 0x08180000, LENGTH = 512K
    RAM (rwx)       : ORIGIN = 0x20000000, LENGTH = 192K
}
