/* Code is in bank 1 and data in bank 2, so the processor runs on while data is erased. Bank 2 has
   four sectors of 16K, one of 64K, which is not used, and seven of 128K. */
MEMORY
{
    CODE (rx)     : ORIGIN = 0x08000000, LENGTH = 256K
    MODELS (r)    : ORIGIN = 0x08040000, LENGTH = 128K
    ANOMALIES (r) : ORIGIN = 0x08100000, LENGTH = 64K
    RHYTHMS (r)   : ORIGIN = 0x08120000, LENGTH = 384K
    USER_STORE (r)     : ORIGIN = 0x08180000, LENGTH = 512K
    RAM (rw)      : ORIGIN = 0x20000000, LENGTH = 192K
}
