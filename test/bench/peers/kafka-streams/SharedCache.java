import java.util.Map;
import org.apache.kafka.streams.state.RocksDBConfigSetter;
import org.rocksdb.BlockBasedTableConfig;
import org.rocksdb.Cache;
import org.rocksdb.LRUCache;
import org.rocksdb.Options;

/** One block cache for all the stores. They keep the Bloom filters that Streams gives them by default. */
public class SharedCache implements RocksDBConfigSetter {
  static final Cache CACHE = new LRUCache(1L << 30);

  @Override
  public void setConfig(String store, Options options, Map<String, Object> config) {
    var tables = (BlockBasedTableConfig) options.tableFormatConfig();
    tables.setBlockCache(CACHE);
    options.setTableFormatConfig(tables);
  }

  /** The cache outlives each store. */
  @Override
  public void close(String store, Options options) {}
}
