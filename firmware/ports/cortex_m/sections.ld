
/* The build puts STACK_SIZE and a chip's memory map before this. An upload writes only CODE, so stored data
   survives it. */

FAULT_STACK_SIZE = 128;

loaded_models_start = ORIGIN(MODELS);
loaded_models_end = ORIGIN(MODELS) + LENGTH(MODELS);
user_store_start = ORIGIN(USER_STORE);
user_store_end = ORIGIN(USER_STORE) + LENGTH(USER_STORE);
rhythms_start = ORIGIN(RHYTHMS);
rhythms_end = ORIGIN(RHYTHMS) + LENGTH(RHYTHMS);
anomalies_start = ORIGIN(ANOMALIES);
anomalies_end = ORIGIN(ANOMALIES) + LENGTH(ANOMALIES);
trend_start = ORIGIN(TREND);
trend_end = ORIGIN(TREND) + LENGTH(TREND);
episode_log_start = ORIGIN(EPISODE_LOG);
episode_log_end = ORIGIN(EPISODE_LOG) + LENGTH(EPISODE_LOG);

/* The clock is at the end of RAM, so that every image finds it in the same place. */
KEPT_CLOCK_SIZE = 16;
kept_clock = ORIGIN(RAM) + LENGTH(RAM) - KEPT_CLOCK_SIZE;

ENTRY(reset_handler)

SECTIONS
{
    .text : {
        KEEP(*(.vectors))
        *(.text .text.*)
    } > CODE

    .rodata : {
        *(.rodata .rodata.*)
        . = ALIGN(4);
    } > CODE

    /* The stack comes first, so that an overflow faults instead of running into data. */
    .stack (NOLOAD) : {
        stack_bottom = .;
        . += STACK_SIZE;
        stack_top = .;
    } > RAM

    .noinit (NOLOAD) : {
        . += FAULT_STACK_SIZE;
        fault_stack_top = .;
        *(.noinit)
    } > RAM

    .data : ALIGN(4) {
        data_start = .;
        *(.data .data.*)
        *(.ram_code)
        data_end = .;
    } > RAM AT > CODE
    data_image = LOADADDR(.data);

    .bss (NOLOAD) : ALIGN(8) {
        bss_start = .;
        *(.bss .bss.* COMMON)
        bss_end = .;
    } > RAM

    /* The networks' arena is whatever RAM is left. Each model uses only as much as it states. */
    arena_start = ALIGN(8);
    arena_end = kept_clock;

    /DISCARD/ : {
        *(.ARM.exidx .ARM.exidx.* .ARM.extab .ARM.extab.*)
    }
}
