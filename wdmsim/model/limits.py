"""The largest input that wdmsim accepts. Anything past these is refused before work begins."""

MAX_SITES = 2_000
MAX_LINKS = 20_000
MAX_SERVICES = 1_000_000  # each counted `count` times
MAX_HOPS = 100_000_000  # of all the services' lightpaths together, on their shortest routes
MAX_WAVELENGTHS = 1_024
MAX_FIBERS = 10_000  # pairs on one link
MAX_CHANNELS = 200_000_000  # over all lit fibers
MAX_LINK_KM = 100_000
MAX_COURSE_POINTS = 500  # that are kept of a link's course
MAX_CANDIDATE_ROUTES = 100
MAX_REARRANGED = 20  # lightpaths moved for one request
MAX_ERLANGS = 2_000_000  # at any moment of a run
MAX_REQUESTS = 10**12
MAX_DAYS = 10**9
MAX_REPLICATIONS = 1_000
MAX_ENGINE_CALLS = 10_000_000  # in one run
MAX_CUTS = 1_000_000  # random ones, in one run
MAX_TRACE_ROWS = 5_000_000
MAX_FILE_BYTES = 200 * 2**20
MAX_DOCUMENT_BYTES = 50 * 2**20  # of XML, GML and the like, which are parsed whole
MAX_UNPACKED_BYTES = 400 * 2**20  # of a workbook
MAX_PACKING_RATIO = 100  # of a workbook's unpacked size to its own
MAX_CELLS = 20_000_000  # in a workbook
MAX_NESTING = 50
MAX_NAME_LENGTH = 200
MAX_PRIORITY = 99
