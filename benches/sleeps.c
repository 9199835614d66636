/* Sleeps for 90 s while four axes move. */
#include <unistd.h>

#include "flexmotn.h"

int main(void) {
    i32 position;
    for (u8 axis = 1; axis <= 4; axis++) {
        if (flex_load_target_pos(1, axis, 950000, 0xFF) != 0 || flex_start(1, axis, 0) != 0) return 1;
    }
    sleep(90);
    return flex_read_pos_rtn(1, 4, &position) != 0 || position < 890000 ||
           flex_stop_motion(1, 0, NIMC_HALT_STOP, 0x1E) != 0;
}
