import org.apache.kafka.streams.processor.api.FixedKeyProcessor;
import org.apache.kafka.streams.processor.api.FixedKeyProcessorContext;
import org.apache.kafka.streams.processor.api.FixedKeyRecord;
import org.apache.kafka.streams.state.KeyValueStore;

/** Drops repeats. It stores when each key was seen, but is spared the work of expiring any. */
public class FirstOfEachKey<V> implements FixedKeyProcessor<String, V, V> {
  static final String STORE = "seen";

  private FixedKeyProcessorContext<String, V> context;
  private KeyValueStore<String, Long> seen;

  @Override
  public void init(FixedKeyProcessorContext<String, V> context) {
    this.context = context;
    seen = context.getStateStore(STORE);
  }

  @Override
  public void process(FixedKeyRecord<String, V> record) {
    if (seen.putIfAbsent(record.key(), record.timestamp()) == null) context.forward(record);
  }
}
