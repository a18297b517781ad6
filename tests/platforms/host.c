/* Makes one call, and prints how it ended. */
#include <optdes.h>
#include <stdio.h>

int main(void) {
    optdes_result *info;
    optdes_status status = optdes_info(&info);
    printf("status %d: %s\n", (int)status, optdes_last_error());
    return 0;
}
