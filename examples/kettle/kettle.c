/* The agent in the README's picture. It has a bug: a kettle that has never boiled has no last boil.
 * cc -g -shared -fPIC -o pmda_kettle.so kettle.c -lpcp_pmda -lpcp */
#include <pcp/pmapi.h>
#include <pcp/pmda.h>

enum { BOILS, HEATING, LAST_BOIL };

struct boil {
  unsigned seconds;
};

struct kettle {
  unsigned boils, heating_seconds;
  struct boil *last;
};

static struct kettle kettles[] = {{212, 30528, &(struct boil){151}}, {0, 0, NULL}};
static pmdaInstid places[] = {{0, "kitchen"}, {1, "office"}};
static pmdaIndom indom = {0, 2, places};
static pmdaMetric metrics[] = {
    {NULL, {PMDA_PMID(0, BOILS), PM_TYPE_U32, 0, PM_SEM_COUNTER, PMDA_PMUNITS(0, 0, 1, 0, 0, PM_COUNT_ONE)}},
    {NULL, {PMDA_PMID(0, HEATING), PM_TYPE_U32, 0, PM_SEM_COUNTER, PMDA_PMUNITS(0, 1, 0, 0, PM_TIME_SEC, 0)}},
    {NULL, {PMDA_PMID(0, LAST_BOIL), PM_TYPE_U32, 0, PM_SEM_INSTANT, PMDA_PMUNITS(0, 1, 0, 0, PM_TIME_SEC, 0)}},
};
static char *texts[] = {"Times that the water has boiled", "Time spent heating", "How long the last boil took"};

static unsigned last_boil(const struct kettle *kettle) {
  const struct boil *boil = kettle->last;
  return boil->seconds;
}

static int value_of(pmdaMetric *metric, unsigned inst, pmAtomValue *atom) {
  if (inst >= sizeof kettles / sizeof *kettles) return PM_ERR_INST;
  switch (pmID_item(metric->m_desc.pmid)) {
  case BOILS: atom->ul = kettles[inst].boils; break;
  case HEATING: atom->ul = kettles[inst].heating_seconds; break;
  case LAST_BOIL: atom->ul = last_boil(&kettles[inst]); break;
  default: return PM_ERR_PMID;
  }
  return PMDA_FETCH_STATIC;
}

static int text(int ident, int kind, char **buffer, pmdaExt *pmda) {
  (void)pmda;
  int is_metric = kind & PM_TEXT_PMID;
  if (is_metric ? pmID_cluster(ident) != 0 || pmID_item(ident) > LAST_BOIL : (pmInDom)ident != indom.it_indom) {
    return PM_ERR_TEXT;
  }
  *buffer = is_metric ? texts[pmID_item(ident)] : "The kettles, by their places";
  return 0;
}

void kettle_init(pmdaInterface *dispatch) {
  pmdaDSO(dispatch, PMDA_INTERFACE_7, "kettle", NULL);
  dispatch->version.any.text = text;
  pmdaSetFetchCallBack(dispatch, value_of);
  pmdaInit(dispatch, &indom, 1, metrics, sizeof metrics / sizeof *metrics);
}
