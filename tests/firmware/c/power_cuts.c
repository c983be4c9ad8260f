// Lives a wearable's life, and at every word written and every page erased checks a copy of its
// flash as a power cut at that instant would leave it. Then it lives it again with each page worn.
#include <assert.h>
#include <stdio.h>
#include <string.h>

#include "rig/life.h"

static life story;
static rig copy;
static long cuts;

static void check_copy(uint32_t offset, const uint8_t *remains, uint32_t size) {
    memcpy(copy.flash.bytes, story.rig.flash.bytes, story.rig.flash.size);
    memcpy(&copy.flash.bytes[offset], remains, size);
    life_check(&story, &copy);
    cuts++;
}

static void check_as_it_is(void) {
    check_copy(0, story.rig.flash.bytes, 0);
}

static long live_with_worn_pages(void) {
    flash *memory = &story.rig.flash;
    long lives = 0;
    story.after_step = check_as_it_is;
    for (size_t region = 0; region < REGIONS; region++) {
        const uint32_t segment_size = story.rig.shape->regions[region].segment_size;
        for (uint32_t i = 0; i < story.rig.shape->regions[region].segment_count; i++) {
            for (memory->wear = WEAR_STUCK_BIT; memory->wear <= WEAR_WEAK_PROGRAM; memory->wear++) {
                const uint32_t segment = memory->regions[region].start + i * segment_size;
                memory->worn_byte = segment + random_word() % segment_size;
                memory->worn_uses = 0;
                rig_erase_flash(&story.rig);
                life_live(&story);
                lives += memory->worn_uses > 0;
            }
        }
    }
    return lives;
}

// The chip, and then the recordings. Prints the cuts, and the lives that met their worn page.
int main(int count, char **arguments) {
    assert(count == 6);
    story.rig.shape = strcmp(arguments[1], "stm32f4") == 0 ? &like_stm32f4 : &like_nrf52840;
    life_prepare(&story, &arguments[2]);
    rig_erase_flash(&story.rig);
    story.rig.flash.on_operation = check_copy;
    life_live(&story);
    printf("%ld\n", cuts);

    story.rig.flash.on_operation = NULL;
    printf("%ld\n", live_with_worn_pages());
    return 0;
}
