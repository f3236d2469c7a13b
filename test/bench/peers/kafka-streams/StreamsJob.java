import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.ObjectReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.Map;
import java.util.Properties;
import org.apache.kafka.common.serialization.*;
import org.apache.kafka.streams.*;
import org.apache.kafka.streams.kstream.*;
import org.apache.kafka.streams.state.Stores;

/** Writes to a topic. A record's key and value, joined by a tab, are a row of the table that the others write. */
public class StreamsJob {
  static final Map<String, String> ENV = System.getenv();
  static final boolean LARGE_STATE = ENV.get("STATE").equals("large");

  public static class Payment {
    public String id, account;
    public long cents, time;
  }

  static final ObjectReader JSON =
      new ObjectMapper().disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES).readerFor(Payment.class);

  static Payment parse(String topic, byte[] bytes) {
    try {
      return JSON.readValue(bytes);
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }

  public static void main(String[] args) {
    var builder = new StreamsBuilder();
    Serde<Payment> payment = Serdes.serdeFrom((topic, value) -> { throw new UnsupportedOperationException(); }, StreamsJob::parse);
    var payments = builder.stream(ENV.get("TOPIC"),
        Consumed.with(Serdes.String(), payment).withTimestampExtractor((record, previous) ->
            ENV.get("JOB").equals("window") ? ((Payment) record.value()).time : record.timestamp()));
    job(builder, payments).to(ENV.get("GROUP") + "-output", Produced.with(Serdes.String(), Serdes.String()));

    var config = new Properties();
    config.put("application.id", ENV.get("GROUP"));
    config.put("bootstrap.servers", ENV.get("KAFKA_BROKERS"));
    config.put("processing.guarantee", "exactly_once_v2");
    config.put("num.stream.threads", 2);
    config.put("commit.interval.ms", ENV.get("COMMIT_MS"));
    config.put("statestore.cache.max.bytes", 128 * 1024 * 1024);
    config.put("producer.batch.size", 256 * 1024);
    config.put("state.dir", "state");
    config.put("enable.metrics.push", false);
    if (LARGE_STATE) {
      config.put("rocksdb.config.setter", SharedCache.class);
      // A commit flushes the record cache into RocksDB, which can outlast the default of ten seconds.
      config.put("producer.transaction.timeout.ms", 60_000);
    }
    var streams = new KafkaStreams(builder.build(), config);
    streams.setUncaughtExceptionHandler(failure -> {
      failure.printStackTrace();
      Runtime.getRuntime().halt(1);
      return null;
    });
    streams.start();
  }

  /** The input has the job's key, so nothing is repartitioned. Small state is in memory, and large in RocksDB. */
  static KStream<String, String> job(StreamsBuilder builder, KStream<String, Payment> payments) {
    return switch (ENV.get("JOB")) {
      case "sum" -> payments.groupByKey()
          .aggregate(() -> 0L, (account, payment, sum) -> sum + payment.cents,
              Materialized.<String, Long>as(LARGE_STATE
                  ? Stores.persistentTimestampedKeyValueStore("sums") : Stores.inMemoryKeyValueStore("sums"))
                  .withValueSerde(Serdes.Long()))
          .toStream().mapValues(sum -> sum.toString());
      case "rows" -> payments.map((account, payment) -> KeyValue.pair(payment.id, payment.account + "\t" + payment.cents));
      case "dedupe" -> {
        builder.addStateStore(Stores.keyValueStoreBuilder(
            Stores.persistentKeyValueStore(FirstOfEachKey.STORE), Serdes.String(), Serdes.Long()));
        yield payments.processValues(FirstOfEachKey<Payment>::new, FirstOfEachKey.STORE)
            .mapValues(payment -> payment.account + "\t" + payment.cents);
      }
      case "window" -> {
        Duration size = Duration.ofMillis(Long.parseLong(ENV.get("WINDOW_MS")));
        Duration grace = Duration.ofMillis(Long.parseLong(ENV.get("DELAY_MS")));
        yield payments.groupByKey().windowedBy(TimeWindows.ofSizeAndGrace(size, grace))
            .count(Materialized.as(Stores.inMemoryWindowStore("counts", size.plus(grace), size, false)))
            .toStream().map((window, count) -> KeyValue.pair(window.key() + "\t" + window.window().start(), count.toString()));
      }
      default -> throw new IllegalArgumentException(ENV.get("JOB"));
    };
  }
}
