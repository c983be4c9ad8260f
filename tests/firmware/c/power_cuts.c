// Runs the scenario and, at every word written and every page erased, checks a copy of the flash as
// a power cut at that instant would leave it. Then reruns it with a worn page in each segment.
#include <assert.h>
#include <stdio.h>
#include <string.h>

#include "harness/scenario.h"

static scenario run;
static harness copy;
static long cuts;

static void check_copy(uint32_t offset, const uint8_t *remains, uint32_t size) {
    memcpy(copy.flash.bytes, run.harness.flash.bytes, run.harness.flash.size);
    memcpy(&copy.flash.bytes[offset], remains, size);
    scenario_check(&run, &copy);
    cuts++;
}

static void check_without_cut(void) {
    check_copy(0, run.harness.flash.bytes, 0);
}

static long run_with_worn_pages(void) {
    flash *memory = &run.harness.flash;
    long runs = 0;
    run.after_step = check_without_cut;
    for (size_t region = 0; region < REGIONS; region++) {
        const uint32_t segment_size = run.harness.shape->regions[region].segment_size;
        for (uint32_t i = 0; i < run.harness.shape->regions[region].segment_count; i++) {
            for (memory->wear = WEAR_STUCK_BIT; memory->wear <= WEAR_WEAK_PROGRAM; memory->wear++) {
                const uint32_t segment = memory->regions[region].start + i * segment_size;
                memory->worn_byte = segment + random_word() % segment_size;
                memory->worn_uses = 0;
                harness_erase_flash(&run.harness);
                scenario_run(&run);
                runs += memory->worn_uses > 0;
            }
        }
    }
    return runs;
}

// Takes the chip's name and the four recordings. Prints the number of cuts checked, and the number
// of runs that hit their worn page.
int main(int count, char **arguments) {
    assert(count == 6);
    run.harness.shape = strcmp(arguments[1], "stm32f4") == 0 ? &like_stm32f4 : &like_nrf52840;
    scenario_prepare(&run, &arguments[2]);
    harness_erase_flash(&run.harness);
    run.harness.flash.on_operation = check_copy;
    scenario_run(&run);
    printf("%ld\n", cuts);

    run.harness.flash.on_operation = NULL;
    printf("%ld\n", run_with_worn_pages());
    return 0;
}
