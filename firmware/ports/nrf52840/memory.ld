/* Only the emulator loads models into MODELS. On a board it holds whatever the RAM powered up with,
   which fails a model's hash. */
MEMORY
{
    CODE (rx)       : ORIGIN = 0x00000000, LENGTH = 256K
    TREND (r)       : ORIGIN = 0x00040000, LENGTH = 96K
    EPISODE_LOG (r) : ORIGIN = 0x00058000, LENGTH = 32K
    RHYTHMS (r)     : ORIGIN = 0x00060000, LENGTH = 256K
    ANOMALIES (r)   : ORIGIN = 0x000A0000, LENGTH = 64K
    USER_STORE (r)  : ORIGIN = 0x000B0000, LENGTH = 320K
    RAM (rw)        : ORIGIN = 0x20000000, LENGTH = 128K
    MODELS (r)      : ORIGIN = 0x20020000, LENGTH = 128K
}
