/* Watches libpcp_pmda's cache of instances, and reports the names that it refuses. */
#pragma once

/* Call it once a Python agent has imported pcp.pmda. It does nothing in any other agent. */
void watch_python_instance_cache(void);
